import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { site } from './support.js'

const { renderSource } = await site()
const evil = `<b>"x" & 'y'</b>`
const escaped = '&lt;b&gt;&quot;x&quot; &amp; &#39;y&#39;&lt;/b&gt;'
const values = { evil, n: 2, none: null, empty: [], items: ['a', 'b', 'c'], user: { name: 'Ann' }, text: 'T' }

const cases = {
  'markup without statements': [
    [`<?xml version="1.0"?><!DOCTYPE html><P  a=1 b='2' A c\n>x &amp; <br><li>1<li>2</P ></i><![CDATA[<a>]]><a/>`],
    ['<script>if (a < b) x = "<p tal:content=y>"</script>'],
    ['<!-- ${n} --><!--! gone ${x} --><!--? ${x} -->', '<!-- 2 --><!-- ${x} -->'],
    ['<p xmlns:tal="t" xmlns:i18n="i" i18n:translate="" xmlns="x" tal:comment="hi">a</p>', '<p xmlns="x">a</p>'],
  ],
  interpolation: [
    ['${evil}', escaped],
    [
      `<a b="x \${evil}" c='\${evil}' d=\${evil} e=-\${evil}>`,
      `<a b="x ${escaped}" c="${escaped}" d="${escaped}" e="-${escaped}">`,
    ],
    ['${structure: evil}${structure evil}${({ __html__: () => "<i>" })}', `${evil}${evil}<i>`],
    [`<a b="-\${({ __html__: () => '"' })}">`, '<a b="-&quot;">'],
    ['${none}${undefined}${0}${false}', '0false'],
    ['${n<3 ? "<" : "}"}${n &gt; 1 &amp;&amp; `${n}}`}${"a}".replace(/}/, "")}', '&lt;2}a'],
    ['<a title="${n > 1 ? "many" : "one"}">', '<a title="many">'],
    ['${items.map(n => ({ n }).n).join("|")} ${Math.max(n, 1)} ${typeof missing}', 'a|b|c 2 undefined'],
    ['\\${n} $${n} $n $$ 5$', '${n} ${n} $n $$ 5$'],
    ['<script meta:interpolation="false">`${x}`</script>', '<script>`${x}`</script>'],
    ['<a b="${none}" checked="${n}" disabled="${0}" c="${""}">', '<a checked="checked" c="">'],
    [
      '<title><tal:x replace="n"/></title><textarea>${evil}</textarea>',
      `<title>2</title><textarea>${escaped}</textarea>`,
    ],
  ],
  expressions: [
    [`<p tal:content="string:It's \${user.name} | $n;$$"/>`, '<p>It&#39;s Ann | 2;$</p>'],
    ['${missing | user.a.b | user.age | "last"} ${none | "no"}${0 | 1} ${(1 | 2)} ${none || "or"}', 'last 0 3 or'],
    ['${missing | string:n is ${n}}', 'n is 2'],
    [
      '${not: empty} ${not:n} ${exists: user.name} ${exists:user.a.b} ${not:exists:missing}',
      'true false true false true',
    ],
    ['<p tal:content="text text"/><p tal:content="text"/><p tal:content="text + 1"/>', '<p>T</p><p>T</p><p>T1</p>'],
    ['<p tal:content="n > 1 ? default : 1">kept</p>${({ default: 1 }).default}', '<p>kept</p>1'],
  ],
  'tal:define': [
    ['<p tal:define="n n + 1; m n * 2">${n} ${m}</p>${n}', '<p>3 6</p>2'],
    [`<tal:x define="a 'x;y'; b string:it's;; ok; c 1;">\${a} \${b} \${c}</tal:x>`, 'x;y it&#39;s; ok 1'],
    ['<tal:x define="(a, b) items; { name } user">${a}${b}${name}</tal:x>', 'abAnn'],
    [
      '<tal:x define="global sum 0"><tal:x repeat="i [1, 2]"><tal:x define="global sum sum + i"/></tal:x>${sum}</tal:x>${sum}',
      '33',
    ],
  ],
  'tal:condition': [
    ['<i tal:condition="n">a</i><i tal:condition="empty">b</i><i tal:condition="missing | nothing">c</i>', '<i>a</i>'],
    ['<i tal:condition="x" tal:define="x 1">a</i><img tal:condition="0">b', '<i>a</i>b'],
  ],
  'tal:repeat': [
    ['<ul>\n  <li tal:repeat="i items">${i}</li>\n</ul>', '<ul>\n  <li>a</li>\n  <li>b</li>\n  <li>c</li>\n</ul>'],
    [
      '<table><tal:block repeat="(k, v) new Map([[1, 2]])"><tr>${k}${v}</tr></tal:block></table>',
      '<table><tr>12</tr></table>',
    ],
    [
      '<tal:x repeat="k, v [[1, 2], [3, 4]]">${[k, v, repeat.k.first, repeat.k.last]};</tal:x>',
      '1,2,true,false;3,4,false,true;',
    ],
    ['<i tal:repeat="i none">x</i><i tal:repeat="i empty">x</i>', ''],
    [
      '<tal:x repeat="i items" ><tal:x define="r repeat.i">${[r.index, r.number, r.even, r.odd, r.parity, r.start, r.end, r.length]};</tal:x></tal:x>',
      '0,1,true,false,even,true,false,3;1,2,false,true,odd,false,false,3;2,3,true,false,even,false,true,3;',
    ],
    [
      '<tal:x repeat="i Array(29)"><tal:x define="r repeat.i" condition="r.end">${[r.letter, r.Letter, r.roman, r.Roman]}</tal:x></tal:x>',
      'bc,BC,xxix,XXIX',
    ],
    [
      '<tal:x repeat="a [0, 0]"><tal:x repeat="b [0, 0]">${repeat.a.index}${repeat.b.index} </tal:x></tal:x>',
      '00 01 10 11 ',
    ],
  ],
  'tal:content and tal:replace': [
    ['<p tal:content="evil">x</p><p tal:content="structure evil">x</p>', `<p>${escaped}</p><p>${evil}</p>`],
    ['<p tal:content="nothing">x</p><p tal:content="default">${n}</p>', '<p></p><p>2</p>'],
    ['<p tal:replace="evil">x</p><p tal:replace="none">x</p><p tal:replace="default">x</p>', `${escaped}<p>x</p>`],
    ['<rss><link tal:content="n">x</link></rss>', '<rss><link>2</link></rss>'],
  ],
  'tal:attributes': [
    [
      '<a href="#" id="i" tal:attributes="title evil; HREF string:/$n">',
      `<a HREF="/2" id="i" title="${escaped}">`,
      '</a>',
    ],
    ['<img a="1" b="2" tal:attributes="a none; b default; c default; class n > 5 && \'big\'">', '<img b="2">'],
    [
      '<input tal:attributes="checked n; disabled empty; aria-busy false; value 0">',
      '<input checked="checked" aria-busy="false" value="0">',
    ],
    ['<img a="1" b="2" tal:attributes="{ a: evil, b: null, c: 3 }; d 4">', `<img a="${escaped}" d="4" c="3">`],
  ],
  'tal:omit-tag': [['<b tal:omit-tag="">a</b><b tal:omit-tag="n">b</b><b tal:omit-tag="none">c</b>', 'ab<b>c</b>']],
  'tal:switch': [
    [
      '<p tal:switch="n"><i tal:case="1">a</i><i tal:case="2">b</i><i tal:case="2">c</i><i tal:case="default">d</i></p>',
      '<p><i>b</i></p>',
    ],
    [
      '<tal:x repeat="i [1, 5]" switch="i"><tal:x case="1">one</tal:x><tal:x case="default">other</tal:x></tal:x>',
      'oneother',
    ],
  ],
  'tal:on-error': [
    [
      'a<p id="x" title="${n}" tal:on-error="string:${error.type}: ${error.message}">lost ${missing}</p>b',
      'a<p id="x">ReferenceError: missing is not defined</p>b',
    ],
    ['<p tal:on-error="nothing" tal:define="x none.y">a</p><p tal:on-error="1">fine</p>', '<p></p><p>fine</p>'],
  ],
}

for (const [subject, rows] of Object.entries(cases)) {
  describe(subject, () => {
    for (const [source, expected = source, end = ''] of rows) {
      test(source, async () => assert.equal(await renderSource(source + end, values), expected + end))
    }
  })
}

test('a text template interpolates and escapes nothing', async () => {
  const text = await renderSource('Hi ${evil}, <p tal:content="x"> ${missing | n} \\${n} &amp;\n', values, '.txt')
  assert.equal(text, `Hi ${evil}, <p tal:content="x"> 2 \${n} &amp;\n`)
})

test('one rendering leaves nothing behind for the next', async () => {
  const { render } = await site({ 'a.pt': '${seen | "new"}<tal:x define="global seen 1"/>' })
  assert.deepEqual([await render('a.pt'), await render('a.pt')], ['new', 'new'])
})
