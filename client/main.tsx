import 'maplibre-gl/dist/maplibre-gl.css';
import './style.css';
import { render } from 'preact';
import { App } from './app.js';
import { startSession } from './session.js';

startSession('staff');
render(<App />, document.getElementById('app')!);
