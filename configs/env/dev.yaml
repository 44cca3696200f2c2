extends: local

log:
  level: debug
