window:
  size: 12h
