# Where and when the jobs run: `submit deploy --env prod --dry-run` shows the result, and docs/deploy.md has every key.
scheduler: airflow
releases: ${oc.env:DEPLOY_ROOT,/srv/job-submitter}/releases
definitions: ${oc.env:DEPLOY_ROOT,/srv/job-submitter}/dags

variables:
  DATA_ROOT: ${oc.env:DEPLOY_ROOT,/srv/job-submitter}/data/${run:env}

jobs:
  pipeline:
    schedule: 30 2 * * *
  enrich_events:
    schedule: 0 2 * * *
  adults:
    schedule: 0 3 * * *
  classified_ads:
    schedule: 15 1,13 * * *

env:
  prod:
    retries: 2
    retry_delay: 10m
  # It extends prod, and makes up its inputs.
  stage:
    retries: 0
    jobs:
      sample_data:
        schedule: 0 1 * * *
