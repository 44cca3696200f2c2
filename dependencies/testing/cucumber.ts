// Importing this gives Cucumber the ready steps.
import { After, type DataTable, Given, Then, When } from '@cucumber/cucumber';
import type { Grid } from './given_rows.ts';
import { Scenario } from './scenario.ts';

/** Cucumber's own five seconds are too few for a first query on Spark. */
const PATIENT = { timeout: 300_000 };

/** By world, so that a project is free to bring its own. */
const scenarios = new WeakMap<object, Scenario>();

function scenarioOf(world: object): Scenario {
  const scenario = scenarios.get(world) ?? new Scenario();
  scenarios.set(world, scenario);
  return scenario;
}

const gridOf = (table: DataTable): Grid => table.raw().map((cells, at) => ({ line: at + 1, cells }));

Given('a/the table {string} has data(:)', PATIENT, function (name: string, table: DataTable) {
  return scenarioOf(this).giveRows(name, gridOf(table));
});

Given('a/the table {string} has default columns(:)', PATIENT, function (name: string, table: DataTable) {
  return scenarioOf(this).giveDefaults(name, gridOf(table));
});

Given('a/the table {string} is absent', PATIENT, function (name: string) {
  return scenarioOf(this).giveAbsent(name);
});

Given('the config has values(:)', function (table: DataTable) {
  scenarioOf(this).giveConfig(table.raw());
});

Given('the config value {string} is {string}', function (key: string, value: string) {
  scenarioOf(this).giveConfig([[key, value]]);
});

Given('the window starts at {string}', function (windowStart: string) {
  scenarioOf(this).time = { windowStart };
});

Given('the trigger time is {string}', function (triggerTime: string) {
  scenarioOf(this).time = { triggerTime };
});

When('a/the job {string} is started', PATIENT, function (job: string) {
  return scenarioOf(this).start(job);
});

Then('a/the table {string} was written with data(:)', PATIENT, function (name: string, table: DataTable) {
  return scenarioOf(this).expectRows(name, gridOf(table));
});

Then('a/the table {string} was not written', PATIENT, function (name: string) {
  return scenarioOf(this).expectNoWrite(name);
});

Then('the job succeeds', function () {
  scenarioOf(this).expectSuccess();
});

Then('the job fails with (the )(message ){string}', function (text: string) {
  scenarioOf(this).expectFailure(text);
});

After(function () {
  scenarios.get(this)?.throwUnexpectedFailure();
});
