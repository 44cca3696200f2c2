import { cronText } from '../schedule.ts';
import {
  DEFAULT_RETRY_DELAY,
  FINAL_CODES,
  launcherBeside,
  launcherPath,
  type Scheduler,
  seconds,
} from './scheduler.ts';

/** Texts, and lists and maps of texts, are spelt in Python as in JSON. */
const python = (value: string | readonly string[] | Readonly<Record<string, string>>): string =>
  JSON.stringify(value, null, typeof value === 'string' ? 0 : 4);

const span = (milliseconds: number): string => `timedelta(seconds=${seconds(milliseconds)})`;

const BY_WORKER = 'Pick workers of the right size with airflow.queue, or limit them with airflow.pool.';

// BashOperator would pass users' text through Jinja and a shell, and cannot tell one failure from another.
const OPERATOR = `class SubmitOperator(BaseOperator):
    """Runs the current release, and returns its run record. The DAG run's conf overrides the job's config."""

    hook = None

    def execute(self, context):
        run = context["dag_run"]
        launcher = os.path.join(os.path.dirname(os.path.abspath(__file__)), LAUNCHER)
        command = [NODE, launcher, *FLAGS, "--trigger-time", (run.logical_date or run.run_after).isoformat()]
        if run.conf:
            command += ["--", "--conf-json", json.dumps(run.conf)]
        env = {**os.environ, **VARIABLES}
        for name, key in SECRETS.items():
            env[name] = Variable.get(key)
            mask_secret(env[name])
        self.hook = SubprocessHook()
        code, last_line = self.hook.run_command(command, env=env)
        if code in (${FINAL_CODES.join(', ')}):
            raise AirflowFailException(f"The job exited {code}, which a retry will not help.")
        if code != 0:
            raise RuntimeError(f"The job exited {code}.")
        return json.loads(last_line)

    def on_kill(self):
        if self.hook:
            self.hook.send_sigterm()`;

export const airflow: Scheduler = {
  name: { pattern: /^\w[\w-]{0,199}$/, expects: 'up to 200 letters, digits, _ and -' },
  secret: { pattern: /^[\w./-]+$/, expects: 'the key of an Airflow Variable' },
  lacks: {
    'resources.cpu': BY_WORKER,
    'resources.memory': BY_WORKER,
    'alerts.units': 'Use alerts.email.',
    user: "A task runs as its worker's user.",
    installed_at: 'A DAG finds its launcher beside itself.',
  },
  faults: ({ airflow: { tags } }) =>
    tags.some((tag) => tag.length > 100) ? [['airflow.tags', 'A tag has at most 100 characters.']] : [],
  keeps: () => true,
  launcherFiles: launcherBeside,
  activation: () => undefined,
  deactivation: () => undefined,

  compile(definition, launcher, flags) {
    const { name, timeout, alerts, airflow: own } = definition;
    const mails = alerts.email.length > 0;
    const task = [
      'task_id="run"',
      `retries=${definition.retries}`,
      `retry_delay=${span(definition.retry_delay ?? DEFAULT_RETRY_DELAY)}`,
      ...(timeout === null ? [] : [`execution_timeout=${span(timeout)}`]),
      ...(own.pool === null ? [] : [`pool=${python(own.pool)}`]),
      ...(own.queue === null ? [] : [`queue=${python(own.queue)}`]),
      ...(mails ? [`on_failure_callback=SmtpNotifier(to=${JSON.stringify(alerts.email)})`] : []),
    ];
    const dag = `import json
import os
from datetime import timedelta

${mails ? 'from airflow.providers.smtp.notifications.smtp import SmtpNotifier\n' : ''}\
from airflow.providers.standard.hooks.subprocess import SubprocessHook
from airflow.sdk import DAG, BaseOperator, CronTriggerTimetable, Variable
from airflow.sdk.exceptions import AirflowFailException
from airflow.sdk.log import mask_secret

NODE = ${python(definition.node)}
LAUNCHER = ${python(launcherPath(launcher))}
FLAGS = ${python(flags)}
VARIABLES = ${python(definition.variables)}
SECRETS = ${python(definition.secrets)}


${OPERATOR}


with DAG(
    ${python(name)},
    schedule=CronTriggerTimetable(${python(cronText(definition.schedule))}, timezone=${python(definition.timezone)}),
    catchup=False,
    max_active_runs=1,
    tags=${JSON.stringify(own.tags)},
):
    SubmitOperator(
${task.map((line) => `        ${line},\n`).join('')}    )
`;
    // The DAG folder is on Python's path, where a file such as json.py would hide the real module.
    return { [`submit_${name}.py`]: dag };
  },
};
