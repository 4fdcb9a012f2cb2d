import { render } from 'preact';
import { App } from './shell/app.tsx';
import { applyTheme, storedTheme } from './shell/theme.ts';
import './styles/index.css';

applyTheme(storedTheme());
render(<App />, document.body);
