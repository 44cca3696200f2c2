import type { Definition } from '../pointer.ts';
import { airflow } from './airflow.ts';
import { cron } from './cron.ts';
import { kubernetes } from './kubernetes.ts';
import type { Scheduler } from './scheduler.ts';
import { systemd } from './systemd.ts';

export const SCHEDULERS: Readonly<Record<Definition['scheduler'], Scheduler>> = { airflow, kubernetes, systemd, cron };
