import type { VNode } from 'preact';

const themes = { '': 'System theme', light: 'Light theme', dark: 'Dark theme' };

export function applyTheme(): void {
  document.documentElement.dataset.theme = localStorage.getItem('theme') ?? '';
}

export function ThemeChoice(): VNode {
  const choose = (theme: string): void => {
    localStorage.setItem('theme', theme);
    applyTheme();
  };
  return (
    <select
      aria-label="Theme"
      value={localStorage.getItem('theme') ?? ''}
      onChange={(event) => choose(event.currentTarget.value)}
    >
      {Object.entries(themes).map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
}
