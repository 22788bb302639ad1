apiVersion: 1

providers:
  - name: pumpdaq
    folder: Pump lab
    type: file
    options:
      path: /usr/share/pumpdaq/grafana/dashboards
