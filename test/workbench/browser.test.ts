/** One file, so that the browser starts once. */
import './browser/documents.ts';
import './browser/views.ts';
