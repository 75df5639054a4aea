//! The second thread. All that need not wait for the replay shares it, since a third would take turns with the replay.

use std::sync::mpsc::{self, Receiver, Sender};

type Job = Box<dyn FnOnce() + Send>;

/// Runs jobs in the order in which they are given. Its thread starts with the first job, and ends after the last.
#[derive(Debug, Default)]
pub struct Worker {
    jobs: Option<Sender<Job>>,
}

/// The result of a job. Dropping it does not stop the job.
#[derive(Debug)]
pub struct Pending<T>(Receiver<T>);

impl Worker {
    pub fn run<T: Send + 'static>(&mut self, job: impl FnOnce() -> T + Send + 'static) -> Pending<T> {
        let jobs = self.jobs.get_or_insert_with(|| {
            let (jobs, queue) = mpsc::channel::<Job>();
            std::thread::spawn(move || queue.into_iter().for_each(|job| job()));
            jobs
        });
        let (done, result) = mpsc::sync_channel(1);
        // `wait` reports a thread that has gone.
        let _ = jobs.send(Box::new(move || _ = done.send(job())));
        Pending(result)
    }
}

impl<T> Pending<T> {
    /// Panics if this job or an earlier one did.
    pub fn wait(self) -> T {
        self.0.recv().expect("only a panic ends the helper early")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_run_in_order_even_when_nobody_waits_for_them() {
        let (mut worker, (note, notes)) = (Worker::default(), mpsc::channel());
        for (number, note) in std::iter::repeat_n(note, 3).enumerate() {
            worker.run(move || note.send(number));
        }
        assert_eq!(worker.run(move || notes.try_iter().collect::<Vec<_>>()).wait(), [0, 1, 2]);
    }

    #[test]
    #[should_panic(expected = "only a panic")]
    fn a_panic_reaches_whoever_waits_and_does_not_hang_them() {
        let mut worker = Worker::default();
        worker.run::<()>(|| panic!("on purpose"));
        worker.run(|| 1).wait();
    }
}
