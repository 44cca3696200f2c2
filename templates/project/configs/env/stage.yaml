# Production's settings, on data of its own.
extends: prod
