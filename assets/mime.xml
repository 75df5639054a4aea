<?xml version="1.0" encoding="UTF-8"?>
<!-- Desktops know pcap already, but not all know pcapng. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-pcapng">
    <comment>Packet capture (pcapng)</comment>
    <magic>
      <match type="big32" offset="0" value="0x0a0d0d0a"/>
    </magic>
    <glob pattern="*.pcapng"/>
  </mime-type>
</mime-info>
