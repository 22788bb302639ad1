# promtool test rules alerts_test.yml. Each case has a rig that should fire and one that should not.
rule_files: [alerts.yml]
evaluation_interval: 10s

tests:
  - name: only a rig that was recording is missed
    interval: 10s
    input_series:
      - { series: 'up{job="pumpdaq",rig="a"}', values: 1 1 0x12 }
      - { series: 'pumpdaq_run_open{rig="a"}', values: 1 1 stale }
      - { series: 'up{job="pumpdaq",rig="b"}', values: 1 1 0x12 }
      - { series: 'pumpdaq_run_open{rig="b"}', values: 1 0 stale }
    alert_rule_test:
      - alertname: PumpdaqDownDuringRun
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, job: pumpdaq, rig: a }
            exp_annotations:
              summary: a stopped answering during a run
              cure: Check the Pi's power and network. The run goes on when it is back.

  - name: a lost frame is not a dead instrument
    interval: 10s
    input_series:
      - { series: 'pumpdaq_channel_up{rig="a",channel="dp1"}', values: 1 0x6 }
      - { series: 'pumpdaq_channel_up{rig="b",channel="dp1"}', values: 1 0 1 0 1 0 0 }
    alert_rule_test:
      - alertname: PumpdaqInstrumentDead
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: warning, rig: a, channel: dp1 }
            exp_annotations:
              summary: dp1 on a gives no reading
              cure: The rig's page gives the cause, and so does pumpdaq check.

  - name: 5 % of frames lost is too many, and 0.5 % or an echo is not
    interval: 1m
    input_series:
      - { series: 'pumpdaq_bus_frames_total{rig="a",bus="rs485"}', values: 0+600x15 }
      - { series: 'pumpdaq_bus_faults_total{rig="a",bus="rs485",kind="garbled"}', values: 0+30x15 }
      - { series: 'pumpdaq_bus_frames_total{rig="b",bus="rs485"}', values: 0+600x15 }
      - { series: 'pumpdaq_bus_faults_total{rig="b",bus="rs485",kind="timeout"}', values: 0+3x15 }
      - { series: 'pumpdaq_bus_faults_total{rig="b",bus="rs485",kind="echo"}', values: 0+600x15 }
      - { series: 'pumpdaq_bus_frames_total{rig="off",bus="rs485"}', values: 0x15 }
      - { series: 'pumpdaq_bus_faults_total{rig="off",bus="rs485",kind="timeout"}', values: 0+60x15 }
    alert_rule_test:
      - alertname: PumpdaqBusErrors
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, rig: a, bus: rs485 }
            exp_annotations:
              summary: Bus rs485 on a loses over 1 % of its frames
              cure: Check its cable, shield and termination, and keep it away from the motor's drive.

  - name: the store
    interval: 1m
    input_series:
      - { series: 'pumpdaq_store_low{rig="a"}', values: 0 1 1 1 }
      - { series: 'pumpdaq_store_low{rig="b"}', values: 0 0 0 0 }
      - { series: 'pumpdaq_store_writable{rig="a"}', values: 1 1 1 0 }
      - { series: 'pumpdaq_store_writable{rig="b"}', values: 1 1 1 1 }
      - { series: 'pumpdaq_store_samples_dropped_total{rig="b"}', values: 7 7 7 7 }
      - { series: 'pumpdaq_store_samples_dropped_total{rig="slow"}', values: 0 0 40 40 }
      - { series: 'pumpdaq_store_damaged{rig="a"}', values: 0 0 1 1 }
      - { series: 'pumpdaq_store_damaged{rig="b"}', values: 0 0 0 0 }
    alert_rule_test:
      - alertname: PumpdaqDiskLow
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, rig: a }
            exp_annotations:
              summary: a is running out of disk
              cure: Back up, then free room with pumpdaq prune.
      - alertname: PumpdaqNotRecording
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, rig: a }
            exp_annotations:
              summary: a cannot store its samples
              cure: The rig's page says whether the card is full or failing.
          - exp_labels: { severity: critical, rig: slow }
            exp_annotations:
              summary: slow cannot store its samples
              cure: The rig's page says whether the card is full or failing.
      - alertname: PumpdaqStoreDamaged
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, rig: a }
            exp_annotations:
              summary: The store of a was damaged
              cure: Back up, run pumpdaq verify, and replace the card.

  - name: the rig's warnings, each told once
    interval: 10s
    input_series:
      - { series: 'pumpdaq_warning{rig="a",code="cavitation"}', values: 0 1 }
      - { series: 'pumpdaq_warning{rig="a",code="lost_prime"}', values: 0 0 }
      - { series: 'pumpdaq_warning{rig="b",code="instrument_dead"}', values: 1 1 }
    alert_rule_test:
      - alertname: PumpdaqRigWarning
        eval_time: 10s
        exp_alerts:
          - exp_labels: { severity: warning, rig: a, code: cavitation }
            exp_annotations:
              summary: a warns of cavitation
              cure: The rig's page says what to do.
