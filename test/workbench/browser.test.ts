/** One file, so that the browser starts once. */
import './browser/documents.ts';
import './browser/quick-hands.ts';
import './browser/views.ts';
