import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { writeDataSet } from '../../../lib/client/data-sets.ts';
import { DiskServiceService, Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { joinInstallation, temporaryFolder, until } from '../../harness/index.ts';

export const folder = temporaryFolder();
export let site;
export let disks;

export async function startSite() {
  site = await joinInstallation();
  disks = site.admin.connect(DiskServiceService, 'devices');
}

export async function stopSite() {
  await site.stop();
  rmSync(folder, { recursive: true });
}

export const dataset = (words, input?) => site.ok(['dataset', ...words], { input });
export const store = (fileId, text, more = {}) =>
  writeDataSet(disks, Output.create({ fileId, ...more }), () => [Buffer.from(text)]);
export const described = async (fileId) =>
  (await disks.getDataSet({ fileId, volume: '' }, { outageMsMax: 60_000 })).dataSet;
export const contentFile = (name = '') => site.home.path('data', 'devices', 'disks', name);

export async function textOf(fileId) {
  const parts = [];
  for await (const { data } of disks.readDataSet({ fileId, volume: '' })) parts.push(data);
  return Buffer.concat(parts).toString();
}

export async function enter(text, user = site.admin) {
  const { messages } = await user.console.enter({ requestId: '', text });
  return messages.flatMap(({ lines }) => lines).join('\n');
}

export const submit = (cards, user = site.admin) =>
  user.submit(['// JOB FILES', '// OPTION ACANCEL', ...cards, '/&', ''].join('\n'));
export const shell = (script) => ['// EXEC SHELL', script, '/*'];

export async function ended(number, user = site.admin) {
  return { ...(await user.wait(number)), listing: String(await user.output(number)) };
}
export const job = async (cards, user = site.admin) => ended(await submit(cards, user), user);

export async function reply(number, expected, text) {
  const { explanation } = await until(async () => {
    const answer = await site.admin.power.explainJob({ number });
    return answer.explanation.includes('Reply with') && answer;
  });
  expect(JSON.stringify(await site.admin.console.listPrompts({}))).toContain(expected);
  await enter(`${/cmd '(\d+)/.exec(explanation)[1]} ${text}`);
}
