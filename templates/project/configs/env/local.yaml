# A laptop.
log:
  level: info
