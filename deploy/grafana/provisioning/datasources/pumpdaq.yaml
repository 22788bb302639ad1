apiVersion: 1

datasources:
  - name: pumpdaq
    # The dashboards name the data source by this uid.
    uid: pumpdaq-prometheus
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    jsonData:
      # The same as Prometheus's scrape_interval.
      timeInterval: 1s
