//! Giving up the right to capture. Linux keeps it for each thread, so these must run before any other thread starts.

#[cfg(target_os = "linux")]
pub(crate) use linux::*;
#[cfg(not(target_os = "linux"))]
pub(crate) use other::*;

#[cfg(target_os = "linux")]
mod linux {
    use std::io;

    use rustix::process::{DumpableBehavior, Gid, Uid, geteuid, set_dumpable_behavior};
    use rustix::thread::{
        CapabilitySet, capabilities, set_capabilities, set_thread_groups, set_thread_res_gid, set_thread_res_uid,
    };

    const NOBODY: u32 = 65_534;

    fn drop_capabilities(unwanted: CapabilitySet) -> io::Result<()> {
        let mut sets = capabilities(None)?;
        if !sets.permitted.intersects(unwanted) {
            return Ok(());
        }
        [&mut sets.effective, &mut sets.permitted, &mut sets.inheritable]
            .into_iter()
            .for_each(|set| set.remove(unwanted));
        Ok(set_capabilities(None, sets)?)
    }

    fn become_user(user: u32, group: u32) -> io::Result<()> {
        let (user, group) = (Uid::from_raw(user), Gid::from_raw(group));
        set_thread_groups(&[])?;
        set_thread_res_gid(group, group, group)?;
        Ok(set_thread_res_uid(user, user, user)?)
    }

    /// For the process that parses packets. A tap that it starts gets the privilege anew from the program's file.
    pub(crate) fn drop_capture() -> io::Result<()> {
        drop_capabilities(CapabilitySet::NET_RAW | CapabilitySet::NET_ADMIN)?;
        // Privilege had hidden the process from the desktop's file dialog.
        Ok(set_dumpable_behavior(DumpableBehavior::Dumpable)?)
    }

    /// Under sudo, becomes the user who called it.
    pub(crate) fn leave_sudo() -> io::Result<()> {
        let id = |name: &str| std::env::var(name).ok()?.parse().ok().filter(|&id| id != 0 && id != u32::MAX);
        match id("SUDO_UID").filter(|_| geteuid().is_root()) {
            Some(user) => become_user(user, id("SUDO_GID").unwrap_or(NOBODY)),
            None => Ok(()),
        }
    }

    /// For the tap, once its interface is open.
    pub(crate) fn drop_all() -> io::Result<()> {
        if geteuid().is_root() {
            // A container may have no other user. Root without capabilities cannot capture either.
            let _ = become_user(NOBODY, NOBODY);
        }
        drop_capabilities(CapabilitySet::all())
    }

    /// The command that lets this program capture.
    pub(crate) fn remedy() -> String {
        let program = std::env::current_exe().map_or("trunkscope".to_owned(), |path| path.display().to_string());
        let is_plain = program.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
        let quoted = if is_plain { program } else { format!("'{}'", program.replace('\'', r"'\''")) };
        format!("Grant it once with: sudo setcap cap_net_raw=ep {quoted}")
    }
}

/// Elsewhere the right belongs to the capture device, and not to the process.
#[cfg(not(target_os = "linux"))]
mod other {
    pub(crate) use {keep as drop_all, keep as drop_capture, keep as leave_sudo};

    pub(crate) fn keep() -> std::io::Result<()> {
        Ok(())
    }

    pub(crate) fn remedy() -> String {
        "Give your user access to the capture device (/dev/bpf* on macOS and BSD, Npcap on Windows).".to_owned()
    }
}
