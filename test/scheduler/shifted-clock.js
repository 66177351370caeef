// Loaded with `node --import`: sets a process's clock back by CLOCK_BEHIND_MS.
const RealDate = Date;
const now = () => RealDate.now() - Number(process.env.CLOCK_BEHIND_MS);

globalThis.Date = new Proxy(RealDate, {
  construct: (target, values) => new target(...(values.length > 0 ? values : [now()])),
  get: (target, name) => (name === 'now' ? now : target[name]),
});
