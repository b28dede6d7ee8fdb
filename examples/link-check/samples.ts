// Pages on which a browser does something that is easy to get wrong, for the tests.
// Each gives the requests that its links lead to, and which fragments it has.
import { Buffer } from "node:buffer";

const HTML = "text/html";
const XHTML = "application/xhtml+xml";
const xhtml = (body: string, prolog = "") =>
  `${prolog}<html xmlns="http://www.w3.org/1999/xhtml"><body>${body}</body></html>`;
const shadow = (content: string, mode = "open") =>
  `<template shadowrootmode="${mode}">${content}</template>`;
const DTD =
  '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd">';

interface Sample {
  type: string;
  /** One character a byte. */
  body: string;
  links: string[];
  anchors?: string[];
  /** Ids or names in the markup that are no anchors. */
  decoys?: string[];
  malformed?: boolean;
}

export const bytesOf = ({ body }: Sample) => Buffer.from(body, "latin1");

export const SAMPLES: Record<string, Sample> = {
  "a query in a legacy charset": {
    type: `${HTML}; charset=windows-1251`,
    body:
      `<a href="/\xe6?q=\xe6 %D0%B6&#x4e2d;#\xe6?\xe6"></a><img src="/i?\xe6">`,
    links: ["/%D0%B6?q=%E6%20%D0%B6%26%2320013%3B", "/i?%E6"],
  },
  "a query in a charset of several bytes": {
    type: HTML,
    body: `<meta charset=sjis><a href="/a?\x83\x5c\x93\xfa"></a>`,
    links: ["/a?%83\\%93%FA"],
  },
  "a query in a charset that shifts": {
    type: `${HTML}; charset=iso-2022-jp`,
    body: `<a href="/a?x&#x65e5;y"></a>`,
    links: ["/a?x%1B$BF|%1B(By"],
  },
  "a query on a page in UTF-16": {
    type: HTML,
    body: Buffer.from('\ufeff<a href="/a?é"></a>', "utf16le").toString(
      "latin1",
    ),
    links: ["/a?%C3%A9"],
  },
  "a query on a page that declares nothing": {
    type: HTML,
    body: `<a href="/a?&eacute;"></a>`,
    links: ["/a?%E9"],
  },
  "a query in the base": {
    type: `${HTML}; charset=windows-1251`,
    body: `<base href="/b?\xe6"><a href="#x"></a>`,
    links: ["/b?%D0%B6"],
  },
  "queries of every kind of source": {
    type: `${HTML}; charset=windows-1251`,
    body: `<link rel=stylesheet href="/c?\xe6"><script src="/s?\xe6"></script>
      <img srcset="/i?\xe6 1x"><iframe src="/f?\xe6"></iframe><video poster="/p?\xe6">`,
    links: ["/c?%E6", "/f?%E6", "/i?%E6", "/p?%E6", "/s?%E6"],
  },
  "a fragment with a stray percent sign": {
    type: `${HTML}; charset=windows-1252`,
    body: `<p id="5%\xe9">`,
    links: [],
    anchors: ["5%%C3%A9"],
  },
  "a meta that is late, after some that declare nothing": {
    type: HTML,
    body: `<meta name=description content="charset=koi8-r"><meta charset=odd>
      <script>"<meta charset=koi8-r>"</script><!--${" ".repeat(2000)}-->
      <meta http-equiv=Content-Type content="text/html; charset=cp1251">
      <body><a href="/\xe6"></a>`,
    links: ["/%D0%B6"],
  },
  "XHTML with elements that close themselves": {
    type: XHTML,
    body: xhtml(
      `<script src="/s"/><title/><textarea/><a href="/a" id="one"/><a name="two"/>
      <![CDATA[ > <a href="/no" id="data"/> ]]><A href="/no"/><a HREF="/no" ID="upper"/>
      <template><a href="/no" id="inert"/></template>
      <div>${shadow('<a href="/no"/>')}</div>`,
    ),
    links: ["/a", "/s"],
    anchors: ["one", "two"],
    decoys: ["data", "upper", "inert"],
  },
  "XHTML with namespaces": {
    type: XHTML,
    body: xhtml(
      `<h:a xmlns:h="http://www.w3.org/1999/xhtml" href="/a"/>
      <a xmlns="urn:other" href="/no" id="foreign" name="named"/><p xml:id="xml"/>
      <svg xmlns="http://www.w3.org/2000/svg" xmlns:l="http://www.w3.org/1999/xlink">
      <image l:href="/i"/></svg>`,
    ),
    links: ["/a", "/i"],
    anchors: ["foreign"],
    decoys: ["named", "xml"],
  },
  "XHTML that declares its charset": {
    type: XHTML,
    body: xhtml(
      `<meta charset="koi8-r"/><a href="/\xe6?\xe6"/>`,
      '<?xml version="1.0" encoding="windows-1251"?>',
    ),
    links: ["/%D0%B6?%E6"],
  },
  "XHTML with HTML's entities": {
    type: XHTML,
    body: xhtml(`&nbsp;&unknown;<a href="/&eacute;?a&amp;b"/>`, DTD),
    links: ["/%C3%A9?a&b"],
  },
  "XHTML with entities of its own": {
    type: XHTML,
    body: xhtml(`<a href="&dir;/a"/>`, '<!DOCTYPE html [<!ENTITY dir "/d">]>'),
    links: ["/d/a"],
  },
  "XHTML that is not well-formed": {
    type: XHTML,
    body: xhtml(`<a href="/a"/>&nbsp;<a href="/no"/>`),
    links: ["/a"],
    malformed: true,
  },
  "declarative shadow roots": {
    type: HTML,
    body: `<div id="host">${
      shadow(`<base href="/no/"><a href="a" id="inner" name="named"></a>
        <meta http-equiv=refresh content="0;/no">
        <x-y>${shadow('<img src="/i">', "CLOSED")}</x-y>`)
    }${shadow('<a href="/no"></a>')}<p id="light"></p></div>
      <ul>${shadow('<a href="/no"></a>')}</ul>
      <p>${shadow('<a href="/no"></a>', "ajar")}</p>
      <template><p id="inert">${shadow('<a href="/no"></a>')}</p></template>`,
    links: ["/a", "/i"],
    anchors: ["host", "light"],
    decoys: ["inner", "named", "inert"],
  },
};
