# Read by deploy/package, in the folder where it has laid out usr.
name: pumpdaq
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: science
priority: optional
maintainer: pumpdaq maintainers <root@localhost>
description: |
  data acquisition for a laboratory pump rig
  Reads a rig's scale, transducers and dynamometer, times the fill of its weigh
  tank, and gives head, flow, torque and efficiency with their uncertainty: on
  a page for phones, as CSV, and as Prometheus metrics.
depends:
  - passwd
  - procps
suggests:
  - prometheus
contents:
  - src: usr
    dst: /usr
    type: tree
  - src: debian/rig.toml
    dst: /etc/pumpdaq/rig.toml
    type: config|noreplace
    file_info:
      mode: 0644
  - dst: /etc/pumpdaq/devices
    type: dir
    file_info:
      mode: 0755
scripts:
  postinstall: debian/postinst
  preremove: debian/prerm
  postremove: debian/postrm
