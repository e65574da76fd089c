import '@fontsource-variable/inter/index.css';
import { createRoot } from 'react-dom/client';
import { App } from './shell/app.js';
import { acceptKeysFromLinks } from './shell/credentials.js';
import './styles/base.css';
import './styles/controls.css';
import './styles/shell.css';
import './styles/tables.css';
import './styles/trade.css';
import './styles/admin.css';
import './styles/backtest.css';

acceptKeysFromLinks();
const root = document.getElementById('root');
if (root) createRoot(root).render(<App />);
