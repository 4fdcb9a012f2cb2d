import { XML_NAMESPACE } from '../../xml/model.ts';

/** The namespaces that the specifications fix, and our own, by their usual prefixes. */
export const NAMESPACE = {
  xml: XML_NAMESPACE,
  xs: 'http://www.w3.org/2001/XMLSchema',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
  fn: 'http://www.w3.org/2005/xpath-functions',
  math: 'http://www.w3.org/2005/xpath-functions/math',
  map: 'http://www.w3.org/2005/xpath-functions/map',
  array: 'http://www.w3.org/2005/xpath-functions/array',
  local: 'http://www.w3.org/2005/xquery-local-functions',
  err: 'http://www.w3.org/2005/xqt-errors',
  output: 'http://www.w3.org/2010/xslt-xquery-serialization',
  xq: 'http://www.w3.org/2012/xquery',
  ft: 'urn:deweydb:full-text',
} as const;
