import { Store } from '../data/store.js';

export type Theme = 'light' | 'dark';

const STORED_THEME = 'evenbook.theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

export const theme = new Store<Theme>('light');

export function chooseTheme(choice: Theme): void {
  localStorage.setItem(STORED_THEME, choice);
  apply();
}

function apply(): void {
  const choice = localStorage.getItem(STORED_THEME) ?? (systemIsDark.matches ? 'dark' : 'light');
  document.documentElement.dataset.theme = choice;
  theme.set(choice === 'dark' ? 'dark' : 'light');
}

systemIsDark.addEventListener('change', apply);
apply();
