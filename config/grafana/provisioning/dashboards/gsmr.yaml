apiVersion: 1
providers:
  - name: gsmr-monitor
    folder: GSM-R
    type: file
    options:
      path: /var/lib/grafana/dashboards/gsmr
