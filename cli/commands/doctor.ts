import { type Check, type Finding, failed, ok } from '../../installation/doctor/finding.ts';
import { machineChecks } from '../../installation/doctor/machine.ts';
import { workChecks } from '../../installation/doctor/work.ts';
import { Home } from '../../installation/home.ts';
import { isUp, liveState } from '../../installation/supervisor/state.ts';
import { messageOf } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printLines } from '../../lib/terminal/output.ts';
import { remoteInstallation } from '../client/endpoints.ts';
import { openSession } from '../client/session.ts';

async function findingsOf(checks: readonly Check[]): Promise<Finding[]> {
  const found = checks.map(async ({ name, remedy, run }) => {
    const result = await Promise.resolve()
      .then(run)
      .catch((error: unknown) => failed(messageOf(error), remedy));
    return result ? [{ check: name, ...result }] : [];
  });
  return (await Promise.all(found)).flat();
}

/** Exits with 1 if a check has failed. */
export async function doctor(options: JsonOption): Promise<number> {
  const home = new Home();
  const findings = remoteInstallation() ? [] : await findingsOf(machineChecks(home));

  if (remoteInstallation() || isUp(liveState(home))) {
    const checks: Check[] = [];
    const signIn: Check = {
      name: 'sign-in',
      remedy: 'The other checks need one.',
      async run() {
        checks.push(...workChecks(await openSession()));
        return ok('accepted');
      },
    };
    findings.push(...(await findingsOf([signIn])));
    findings.push(...(await findingsOf(checks)));
  }

  if (options.json) await printJson({ findings });
  else
    await printLines(
      findings.flatMap(({ check, state, text, remedy }) =>
        [...text.split('\n'), ...(remedy ? [remedy] : [])].map(
          (line, index) => (index === 0 ? state.toUpperCase().padEnd(9) + check : '').padEnd(22) + line,
        ),
      ),
    );
  return findings.some(({ state }) => state === 'failed') ? 1 : 0;
}
