# Grafana fills in the variables from its environment. For InfluxDB 2 or 3, the password is a token.
apiVersion: 1
datasources:
  - name: GSM-R
    uid: gsmr-influx
    type: influxdb
    access: proxy
    url: http://127.0.0.1:8086
    user: $GSMR_GRAFANA_INFLUX_USER
    jsonData:
      dbName: gsmr
      httpMode: POST
    secureJsonData:
      password: $GSMR_GRAFANA_INFLUX_PASSWORD
