/** What the html and xhtml methods know of HTML's elements and attributes. All names are in lower case. */

export const XHTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';

/** HTML 5 knows the elements of these by their local names alone. */
export const UNPREFIXED_NAMESPACES = [
  XHTML_NAMESPACE,
  'http://www.w3.org/2000/svg',
  'http://www.w3.org/1998/Math/MathML',
];

function words(...lines: string[]): ReadonlySet<string> {
  return new Set(lines.join(' ').split(' '));
}

const ALWAYS_VOID = 'area base br col embed hr img input link meta param';
export const VOID_IN_HTML_4 = words(ALWAYS_VOID, 'basefont frame isindex');
export const VOID_IN_HTML_5 = words(ALWAYS_VOID, 'keygen source track wbr');

/** White space beside or within these can be seen. */
export const INLINE = words(
  'a abbr acronym applet area audio b basefont bdi bdo big br button canvas cite code data datalist del dfn em embed',
  'font i iframe img input ins kbd keygen label map mark math meter noscript object output picture progress q ruby s',
  'samp script select slot small span strike strong sub sup svg template textarea time tt u var video wbr',
);

export const PREFORMATTED = words('pre script style textarea title');

/** A parser of HTML recognises no references within these. */
export const RAW_TEXT = words('script style');

export const BOOLEAN_ATTRIBUTES = words(
  'allowfullscreen async autofocus autoplay checked compact controls declare default defer disabled formnovalidate',
  'hidden inert ismap itemscope loop multiple muted nohref noresize noshade novalidate nowrap open readonly required',
  'reversed scoped seamless selected typemustmatch',
);

/** Each attribute that holds a URI, and the elements on which it does. */
export const URI_ATTRIBUTES: ReadonlyMap<string, ReadonlySet<string>> = new Map([
  ['action', words('form')],
  ['archive', words('object')],
  ['background', words('body')],
  ['cite', words('blockquote del ins q')],
  ['classid', words('object')],
  ['codebase', words('applet object')],
  ['data', words('object')],
  ['datasrc', words('button div input object select span table textarea')],
  ['for', words('script')],
  ['formaction', words('button input')],
  ['href', words('a area base link')],
  ['icon', words('command')],
  ['longdesc', words('frame iframe img')],
  ['manifest', words('html')],
  ['name', words('a')],
  ['poster', words('video')],
  ['profile', words('head')],
  ['src', words('audio embed frame iframe img input script source track video')],
  ['usemap', words('img input object')],
]);
