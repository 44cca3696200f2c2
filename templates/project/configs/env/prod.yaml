log:
  format: json

run:
  timeout: 1h
