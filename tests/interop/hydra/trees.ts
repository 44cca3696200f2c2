export interface Tree {
  name: string;
  files: Record<string, string>;
  /** Each is one command line. */
  accepted?: string[][];
  refused?: string[][];
  root?: string;
}

export const VARIABLES = { LAKE: 's3://lake', WORKERS: '12', HOSTS: '[a, b, {port: 80}]', EMPTY: '', STORE: 'bucket' };

const stores = {
  'store/disk.yaml': 'kind: disk\nretries: 1\npaths: {tmp: /tmp}',
  'store/bucket.yaml': 'kind: bucket\nregion: eu-west-1',
};
const sinks = { 'sink/mail.yaml': 'mail: {to: ops}', 'sink/chat.yaml': 'chat: {room: data}' };
const rooted = (config: string) => ({ 'config.yaml': config });
const withStores = (config: string, more = {}) => ({ ...stores, ...rooted(config), ...more });

export const TREES: Tree[] = [
  {
    name: 'a group',
    files: withStores('defaults:\n- store: disk\n- _self_\nname: x'),
    accepted: [
      [],
      ['store=bucket'],
      ['store.retries=4', 'store=disk'],
      ['~store'],
      ['~store=disk'],
      ['store={retries:9}'],
    ],
    refused: [['store=cloud'], ['store=bucket', 'store.retries=2'], ['+store=bucket'], ['~store=bucket']],
  },
  { name: '_self_ last', files: withStores('defaults: [{store: disk}, _self_]\nstore: {retries: 7}') },
  { name: '_self_ first', files: withStores('defaults: [_self_, {store: disk}]\nstore: {retries: 7, own: 1}') },
  { name: 'no _self_', files: withStores('defaults: [{store: disk}]\nstore: {retries: 7}') },
  { name: 'an empty defaults list', files: rooted('defaults: []\na: 1') },
  {
    name: 'a group that the list leaves out',
    files: withStores('store: {retries: 7}'),
    accepted: [['+store=disk'], ['+store@spare=bucket'], ['+store@_global_=bucket']],
    refused: [['store=disk']],
  },
  { name: 'a null option', files: withStores('defaults: [{store: null}]'), accepted: [[], ['store=bucket']] },
  {
    name: 'a mandatory option',
    files: withStores('defaults:\n- store: ???'),
    accepted: [['store=disk']],
    refused: [[]],
  },
  {
    name: 'an optional group',
    files: withStores('defaults:\n- optional store: mine\n- optional absent: x\na: 1'),
    accepted: [[], ['store=disk']],
  },
  {
    name: 'a list of options',
    files: { ...sinks, ...rooted('defaults:\n- sink: [mail, chat]') },
    accepted: [[], ['sink=[chat]'], ['sink=mail'], ['sink=[]']],
  },
  {
    name: 'a list of options with a package',
    files: { ...sinks, ...rooted('defaults:\n- sink@out.to: [mail, chat]') },
  },
  { name: 'an appended list of options', files: { ...sinks, ...rooted('a: 1') }, accepted: [['+sink=[mail,chat]']] },
  {
    name: 'nested groups',
    files: withStores('defaults: [{store: tiered}]', {
      'store/tiered.yaml': 'defaults: [{codec: zstd}, _self_]\nkind: tiered\ncodec: {level: 9}',
      'store/codec/zstd.yaml': 'name: zstd\nlevel: 3',
      'store/codec/gzip.yaml': 'name: gzip',
    }),
    accepted: [[], ['store/codec=gzip'], ['~store/codec'], ['store=disk', '+store/codec=gzip']],
    refused: [['store=disk', 'store/codec=gzip']],
  },
  {
    name: 'an option that builds on its neighbour',
    files: withStores('defaults: [{store: fast}]', { 'store/fast.yaml': 'defaults: [disk]\nretries: 0' }),
  },
  {
    name: 'a file of another group, placed here',
    files: withStores('defaults: [{cache: own}]', { 'cache/own.yaml': 'defaults: [/store/disk@_here_]\nsize: 1' }),
  },
  {
    name: 'an absolute group inside an option',
    files: withStores('defaults: [{cache: own}]', { 'cache/own.yaml': 'defaults: [{/store: disk}]\nsize: 1' }),
    accepted: [[], ['store@cache.store=bucket']],
    refused: [['store=bucket']],
  },
  {
    name: 'one group in two packages',
    files: withStores('defaults:\n- store@source: disk\n- store@target: disk'),
    accepted: [[], ['store@target=bucket'], ['~store@source']],
    refused: [['store=bucket']],
  },
  { name: 'a group at the top', files: withStores('defaults:\n- store@_global_: disk') },
  { name: 'a package relative to the group', files: withStores('defaults:\n- store@_group_.main: disk') },
  { name: 'a file by its path', files: withStores('defaults:\n- store/disk\n- store/bucket@far.away') },
  { name: 'a file with its extension', files: withStores('defaults:\n- store: disk.yaml') },
  {
    name: 'package lines',
    files: withStores('defaults: [{store: top}]', {
      'store/top.yaml': '# @package _global_\nlevel: top',
      'store/deep.yaml': '\n#  @package a.b\nlevel: deep',
      'store/rooted.yaml': '# @package _global_.c\nlevel: rooted',
    }),
    accepted: [[], ['store=deep'], ['store=rooted'], ['+store@given=deep']],
  },
  {
    name: 'a package line, which children inherit',
    files: withStores('defaults: [{app: web}]', {
      'app/web.yaml': '# @package site\ndefaults: [{log: plain}]\nport: 1',
      'app/log/plain.yaml': 'colour: false',
      'app/log/rich.yaml': 'colour: true',
    }),
    accepted: [[], ['app/log@site.log=rich']],
  },
  { name: 'a root with a package line', files: rooted('# @package wrapped\na: 1') },
  {
    name: 'an experiment',
    files: withStores('defaults: [{store: disk}, _self_]\nrows: 1', {
      'trial/big.yaml': '# @package _global_\ndefaults:\n- override /store: bucket\nrows: 1000\nstore: {region: us}',
    }),
    accepted: [['+trial=big'], ['+trial=big', 'store=disk'], ['rows=2', '+trial=big']],
  },
  {
    name: 'a root that overrides its base',
    files: withStores('defaults: [base, {override store: bucket}]\nb: 2', {
      'base.yaml': 'defaults: [{store: disk}]\na: 1\nb: 1',
    }),
  },
  { name: 'an override of nothing', files: withStores('defaults: [{override store: bucket}]'), refused: [[]] },
  { name: 'a group named twice', files: withStores('defaults: [{store: disk}, {store: bucket}]'), refused: [[]] },
  { name: 'a missing file', files: rooted('defaults: [absent]'), refused: [[]] },
  {
    name: 'an option chosen by other groups',
    files: withStores('defaults:\n- store: disk\n- size: s\n- optional tuning: ${store}_${size}', {
      'size/s.yaml': 'n: 1',
      'size/l.yaml': 'n: 2',
      'tuning/disk_s.yaml': 'buffer: 1',
      'tuning/bucket_l.yaml': 'buffer: 64',
    }),
    accepted: [[], ['store=bucket', 'size=l'], ['size=l']],
  },
  {
    name: 'options chosen by variables',
    files: withStores('defaults:\n- store: ${oc.env:STORE}\n- env: ${oc.env:NOT_SET,dev}', { 'env/dev.yaml': 'a: 1' }),
    accepted: [[], ['store=disk']],
  },
  {
    name: 'env in the defaults list',
    files: {
      ...rooted('defaults: [{env: dev}, _self_]\nurl: http://${env.host}\nenv: {tier: 1}'),
      'env/dev.yaml': 'host: localhost\ntier: 0',
      'env/prod.yaml': 'host: live\nreplicas: 3',
    },
    accepted: [[], ['env=prod'], ['env.host=other']],
    refused: [['env=qa']],
  },
  {
    name: 'an appended env with a package line',
    files: withStores('defaults: [{store: disk}, _self_]\njob_config: {some_key: a, other: 1}', {
      'env/test.yaml': '# @package _global_\ndefaults: [{override /store: bucket}]\njob_config: {other: 2}',
      'trial/late.yaml': '# @package _global_\njob_config: {other: 3}',
    }),
    accepted: [
      ['+env=test', '++job_config.some_key="x"'],
      ['+env=test', '+trial=late'],
      ['+trial=late', '+env=test'],
    ],
  },
  { name: 'env as a plain key', files: rooted('env: dev\nout: /${env}'), accepted: [[], ['env=prod']] },
  {
    name: 'keys named like the built-in sections',
    files: rooted('engine: v8\nlog: {file: a}\nrun: 3\nwindow: [1, 2]\ndatasets: [a]\nstorage: {root: r, x: 1}'),
    accepted: [[], ['engine=v12', 'log.file=b', 'run=4', 'datasets.0=b']],
  },
  {
    name: "Hydra's own settings",
    files: rooted(
      'defaults:\n- _self_\n- override hydra/job_logging: disabled\nhydra: {run: {dir: "${nothing}"}}\na: 1',
    ),
    accepted: [[], ['hydra.run.dir=.', 'hydra/hydra_logging=disabled']],
  },
  { name: 'another root', files: { ...rooted('a: 1'), 'nightly.yaml': 'defaults: [config]\nb: 2' }, root: 'nightly' },
  {
    name: 'empty files',
    files: { ...rooted('defaults: [{store: none}, blank]'), 'store/none.yaml': '', 'blank.yaml': '# no' },
  },
  {
    name: 'an option that is a list',
    files: { ...rooted('defaults: [{steps: two}]'), 'steps/two.yaml': '- a\n- b: 1' },
  },
  {
    name: 'merging',
    files: {
      ...rooted('defaults: [base, _self_]\nl: [3]\nm: {b: {d: 2}}\ngone: null\nkept: ???\nwas: {now: map}\nflat: 1'),
      'base.yaml': 'l: [1, 2]\nm: {a: 1, b: {c: 1}}\ngone: {x: 1}\nkept: 5\nwas: text\nflat: {a: 1}',
    },
  },
  {
    name: 'merging into a reference',
    files: { ...rooted('defaults: [base, _self_]\ncopy: {b: 2}'), 'base.yaml': 'model: {a: 1, b: 1}\ncopy: ${model}' },
  },
  {
    name: 'a mandatory value',
    files: rooted('day: ???\nout: /${day}'),
    accepted: [['day=mon'], ['+day=tue']],
    refused: [[]],
  },
  {
    name: 'scalars',
    files: rooted(
      'a: [1, -2, +3, 1.5, 1e3, 1.0e-2, .5, 5., 1_000, 0x1F, 0b11]\nb: [true, False, yes, No, on, OFF, y, n]\n' +
        'c: [null, ~, Null, "null", "1", 2024-03-10, 1.2.3, 12abc, Zürich, !!str 5]\nd:\ne: |\n  two\n  lines\n',
    ),
  },
  {
    name: 'anchors',
    files: rooted('a: &a {x: 1, y: [1]}\nb: &b {x: 2, z: 2}\nc: {<<: [*a, *b], y: 3}\nd: *a'),
    accepted: [[], ['d.x=9', 'a.y.0=8']],
  },
  { name: 'a duplicate key', files: rooted('a: 1\na: 2'), refused: [[]] },
  {
    name: 'override values',
    files: rooted('k: 0\nother: 5'),
    accepted: [
      ['+a=1', '+b=-1.5', '+c=1e3', '+d=TRUE', '+e=Null', '+f=yes', '+g=007', '+h=1_000', '+i=', '+j=a b', '+l=0x1F'],
      [
        '+a="1"',
        "+b='a,b'",
        '+c="it\'s"',
        String.raw`+d='a\'b'`,
        String.raw`+e="C:\\"`,
        String.raw`+f='a\nb'`,
        '+g=""',
      ],
      [String.raw`+a=x\,y`, String.raw`+b=\[1\]`, String.raw`+c=C:\tmp`, String.raw`+d=a\=b`, '+e=/a:b/*.c?@$%+|-'],
      ['+a=[]', '+b=[1, a ,"2",null,[true]]', '+c={}', '+d={a:1, b : {c:[x y]}}', '+e=[{a:1},{a:2}]'],
      ['k=${other}', '+b=v${other}', '+c=[${other},"${other}!"]', '+d=${oc.env:NOT_SET,x}', String.raw`+e='\${other}'`],
    ],
    refused: [['k=a,b'], ['k=[1,2'], ['k={a:1'], ['k="open'], ['k=range(1,3)'], ['k'], ['k=???']],
  },
  {
    name: 'override operations',
    files: rooted('a: {b: 1, c: {d: 2}}\nl: [1, {x: 2}, 3]\nnothing: null'),
    accepted: [
      ['a.b=2', 'a.b=3', '++a.c.d=4', '++a.e.f=5', '+z.y=6'],
      ['~a.b', '~a.c.d=2', '~l'],
      ['~a', '+a.n=1'],
      ['a={b:9}', '+a={n:1}', '++a.c={e:3}'],
      ['l.0=7', 'l.1.x=8', '+l.1.y=9', 'l.2=0'],
      ['l=[4]', 'a=null', '+nothing=1'],
      ['+l=[5]', 'nothing={a:1}', 'a.b=[1]'],
    ],
    refused: [['a.x=1'], ['+a.b=2'], ['~a.x'], ['~a.b=2'], ['l.3=1'], ['a={x:1}'], ['x@y=1']],
  },
  {
    name: 'references',
    files: rooted(
      'a: {n: 1, l: [x, {y: 2}], same: "${.n}", up: "${..top}", deep: {far: "${...a.n}"}}\ntop: t\nwhich: n\n' +
        'whole: ${a.l}\nindex: ${a.l[1].y}-${a.l.0}\nbracket: ${a[n]}\nnested: ${a.${which}}\nthrough: ${whole.1.y}\n' +
        'spaced: ${ top }\nitems: [1, "${.0}", {k: "${..0}"}]',
    ),
    accepted: [[], ['a.n=[1,2]', 'which=up']],
    refused: [['~top'], ['top=${a.up}'], ['top=${top'], ['a.n=${a}']],
  },
  { name: 'a reference through a reference to its own map', files: rooted('a: ${b}\nb: {x: 1, y: "${a.x}"}') },
  {
    name: 'values inside a text',
    files: rooted(
      'v: {t: true, n: null, f: 1.0, e: 1e-3, s: 1e-5, b: 1e16, z: 1.10, i: 1_000, l: [1, a]}\n' +
        'text: ${v.t} ${v.n} ${v.f} ${v.e} ${v.s} ${v.b} ${v.z} ${v.i} ${v.l}',
    ),
  },
  {
    name: 'escapes',
    files: rooted(
      [
        'x: 1',
        'a: \\${x}',
        'b: C:\\\\${x}',
        'c: \\\\\\${x}',
        'd: a\\\\b $x $ {x} }',
        'e: ${a}',
        'f: Hi {{ name }}',
      ].join('\n'),
    ),
  },
  {
    name: 'oc.env',
    files: rooted(
      [
        'a: ${oc.env:LAKE}/raw',
        'b: ${oc.env:WORKERS}',
        'c: ${oc.env:NOT_SET,5}',
        'd: ${oc.env:NOT_SET,null}',
        'e: ${oc.env:NOT_SET, "a, b}"}',
        'f: ${oc.env:NOT_SET,${oc.env:LAKE}/x}',
        'g: ${oc.env:EMPTY,x}',
        "h: ${oc.env:NOT_SET,''}",
        'i: ${oc.env:NOT_SET,http://host:80/p}',
      ].join('\n'),
    ),
    accepted: [[]],
    refused: [['a=${oc.env:NOT_SET}'], ['a=${oc.nothing:1}']],
  },
  {
    name: 'oc.select',
    files: rooted(
      'm: {k: 1, near: "${oc.select:.k}"}\na: ${oc.select:m.k,2}\nb: ${oc.select:m.x,2}\nc: ${oc.select:x.y}\n' +
        'd: ${oc.select:x,[1,b]}\ne: ${oc.select:x,${m}}\nf: "${oc.select:x,{p: 1}}"',
    ),
  },
  {
    name: 'oc.decode',
    files: rooted(
      'a: ${oc.decode:${oc.env:WORKERS}}\nb: ${oc.decode:${oc.env:HOSTS}}\nc: ${oc.decode:"true"}\n' +
        'd: ${oc.decode:${oc.env:NOT_SET,null}}\ne: ${oc.decode:"[${a}, x]"}',
    ),
  },
  { name: 'oc.dict', files: rooted('m: {a: 1, b: 2}\nk: ${oc.dict.keys:m}\nv: ${oc.dict.values:m}') },
  { name: 'now', files: rooted('century: ${now:%%}-${oc.select:x,y}\nyear: ${now:%Y}') },

  {
    name: '_self_ between two groups',
    files: withStores('defaults: [{store: disk}, _self_, {top: late}]\nstore: {kind: own, retries: 2}', {
      'top/late.yaml': '# @package _global_\nstore: {kind: late}',
    }),
  },
  {
    name: 'three levels of groups',
    files: {
      ...rooted('defaults: [{a: x}]'),
      'a/x.yaml': 'defaults: [{b: x}]\nn: 1',
      'a/b/x.yaml': 'defaults: [{c: x}]\nn: 2',
      'a/b/c/x.yaml': 'n: 3',
      'a/b/c/y.yaml': 'up: ${...n}',
    },
    accepted: [[], ['a/b/c=y']],
  },
  {
    name: 'an override inside a package',
    files: withStores('defaults: [base, {override store@spare: bucket}]', {
      'base.yaml': 'defaults: [{store@spare: disk}, {store: disk}]',
    }),
  },
  {
    name: 'an override to null',
    files: withStores('defaults: [base, {override store: null}]\na: 1', { 'base.yaml': 'defaults: [{store: disk}]' }),
  },
  {
    name: 'an option in a subfolder',
    files: { ...rooted('defaults: [{store: cloud/gcs}]'), 'store/cloud/gcs.yaml': 'kind: gcs' },
  },
  {
    name: 'a group placed here',
    files: withStores('defaults: [{cache: own}]', {
      'cache/own.yaml': 'defaults: [{/store@_here_: disk}]\nretries: 2',
    }),
    accepted: [[], ['store@cache=bucket']],
  },
  {
    name: 'two experiments',
    files: withStores('defaults: [{store: disk}]', {
      'one/a.yaml': '# @package _global_\ndefaults: [{override /store: bucket}]\nn: 1',
      'two/a.yaml': '# @package _global_\ndefaults: [{override /store: disk}]\nn: 2',
    }),
    accepted: [
      ['+one=a', '+two=a'],
      ['+two=a', '+one=a'],
    ],
  },
  {
    name: 'a file chosen by a group',
    files: withStores('defaults:\n- store: disk\n- notes/${store}', { 'notes/disk.yaml': 'n: 1' }),
  },
  {
    name: 'a mandatory value that an option fills',
    files: withStores('defaults: [_self_, {store: disk}]\nstore:\n  kind: ???\n  retries: ???'),
    accepted: [[]],
    refused: [['store=bucket']],
  },
  {
    name: 'a mandatory value under oc.select',
    files: rooted('a: ???\nb: ${oc.select:a,none}'),
    accepted: [['a=1'], ['~b', 'a=2']],
  },
];
