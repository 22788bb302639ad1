groups:
  - name: pumpdaq
    rules:
      # A Pi is often switched off at the wall, so only one that was recording is missed.
      - alert: PumpdaqDownDuringRun
        expr: up{job="pumpdaq"} == 0 and on (rig) last_over_time(pumpdaq_run_open[15m]) == 1
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.rig }} stopped answering during a run"
          cure: Check the Pi's power and network. The run goes on when it is back.

      - alert: PumpdaqInstrumentDead
        expr: pumpdaq_channel_up == 0
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.rig }} gives no reading"
          cure: The rig's page gives the cause, and so does pumpdaq check.

      # Echoes and stray bytes cost no reading, and a bus that is quite dead has the alert above.
      - alert: PumpdaqBusErrors
        expr: >
          sum by (rig, bus) (rate(pumpdaq_bus_faults_total{kind=~"timeout|garbled|refused|disconnected"}[5m]))
          > 0.01 * (sum by (rig, bus) (rate(pumpdaq_bus_frames_total[5m])) > 0)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Bus {{ $labels.bus }} on {{ $labels.rig }} loses over 1 % of its frames"
          cure: Check its cable, shield and termination, and keep it away from the motor's drive.

      - alert: PumpdaqDiskLow
        expr: pumpdaq_store_low == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.rig }} is running out of disk"
          cure: Back up, then free room with pumpdaq prune.

      - alert: PumpdaqNotRecording
        expr: pumpdaq_store_writable == 0 or increase(pumpdaq_store_samples_dropped_total[5m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.rig }} cannot store its samples"
          cure: The rig's page says whether the card is full or failing.

      - alert: PumpdaqStoreDamaged
        expr: pumpdaq_store_damaged == 1
        labels: { severity: critical }
        annotations:
          summary: "The store of {{ $labels.rig }} was damaged"
          cure: Back up, run pumpdaq verify, and replace the card.

      # The daemon has already waited out passing doubts. The codes left out have alerts of their own.
      - alert: PumpdaqRigWarning
        expr: pumpdaq_warning{code!~"instrument_dead|instrument_stale|store"} == 1
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.rig }} warns of {{ $labels.code }}"
          cure: The rig's page says what to do.
