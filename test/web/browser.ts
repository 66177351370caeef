import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Browser, chromium, type Page } from 'playwright-core';
import { programPath } from '../../installation/programs.ts';

export function startBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? programPath('chromium') ?? programPath('chromium-browser'),
  });
}

/** `faults` gathers the page's own errors, and whatever its security policy had to stop. */
export async function newPage(
  browser: Browser,
  baseURL: string,
  options = {},
): Promise<Page & { faults: string[] }> {
  const page = await (
    await browser.newContext({ baseURL, viewport: { width: 1366, height: 800 }, ...options })
  ).newPage();
  const faults: string[] = [];
  page.setDefaultTimeout(30_000);
  page.on('pageerror', ({ message }) => faults.push(message));
  // The browser's own editing tries a style attribute when typing replaces coloured text. It is stopped, which does no harm.
  await page.exposeFunction('noteFault', (fault) => fault.startsWith('style-src-attr') || faults.push(fault));
  await page.addInitScript(() =>
    addEventListener('securitypolicyviolation', (event) =>
      noteFault(`${event.effectiveDirective} ${event.blockedURI}`),
    ),
  );
  return Object.assign(page, { faults });
}

/** Until nothing is loading any more. */
export async function settled(page: Page): Promise<void> {
  await page.locator('main h1').waitFor();
  await page.locator('.loading').first().waitFor({ state: 'detached' });
}

/** Goes to a view as a link does, which takes half the work of loading the page again. */
export async function visit(page: Page, view: string): Promise<void> {
  if (new URL(view, page.url()).pathname === new URL(page.url()).pathname) await page.goto(view);
  else {
    const oldHeading = await page.locator('main h1').elementHandle();
    await page.evaluate((href) => {
      const link = Object.assign(document.createElement('a'), { href });
      document.body.append(link);
      link.click();
      link.remove();
    }, view);
    await oldHeading.waitForElementState('hidden');
  }
  await settled(page);
}

export async function accessibilityFaults(page: Page): Promise<string[]> {
  if (!(await page.evaluate(() => 'axe' in window)))
    await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
  const { violations } = await page.evaluate(() => axe.run({ resultTypes: ['violations'] }));
  return violations.flatMap(({ id, nodes }) =>
    nodes
      .slice(0, 2)
      .map(({ html, failureSummary }) => `${id}: ${html.slice(0, 120)} ${failureSummary.slice(0, 250)}`),
  );
}

export const demoJobs = { payroll: 1, stock: 2, bankFile: 3 };

/** Every view, with the demo's data. */
export const views = [
  '/',
  '/flows',
  '/flows/ADMIN/bakery',
  '/flows/ADMIN/bakery/runs/1?task=orders',
  '/secrets',
  '/console',
  '/jobs',
  `/jobs/${demoJobs.payroll}`,
  '/queues',
  '/queues/list',
  '/submit',
  '/submit/command',
  '/schedules',
  '/schedules/calendar',
  '/schedules/graph',
  '/schedules/new',
  '/schedules/request/ADMIN/PAYROLL',
  '/libraries',
  '/libraries/member/BAKERY.NIGHT.PAYROLL.JCL',
  '/libraries/history/BAKERY.NIGHT.PAYROLL.JCL',
  '/libraries/scan?text=ORDERS',
  '/mail/1',
  '/automation',
  '/automation/commands',
  '/automation/filters',
  '/automation/file/MSG/NIGHT',
  '/automation/new?text=EOJ',
  '/log',
  '/devices/volumes',
  '/devices/tapes',
  '/devices/printers',
  '/users',
  '/users/profiles',
  '/users/profile/PAYDESK',
];
