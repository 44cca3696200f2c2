# Where and when the jobs run. DEPLOY_ROOT is a folder or an s3:// URL that the scheduler's machine reaches too.
# `DEPLOY_ROOT=/tmp/try npx submit deploy --env stage --dry-run` shows the result.
scheduler: airflow # or kubernetes, systemd, cron
releases: ${oc.env:DEPLOY_ROOT}/releases
definitions: ${oc.env:DEPLOY_ROOT}/dags

variables:
  DATA_ROOT: ${oc.env:DEPLOY_ROOT}/data/${run:env}

jobs:
  sales_by_product:
    schedule: 30 2 * * *

env:
  prod:
    retries: 2
  stage:
    retries: 0
