DEFAULT:
  port: 6543
  data: "%(here)s/var"

pipeline:
  pipeline: [access, errors, wiki]

filter:access:
  use: egg:Paste#translogger

# Shows the stack of an error in the browser, so it has no place in production.
filter:errors:
  use: egg:WebError#evalerror

app:wiki:
  use: ./src/app.ts
  pyramid.reload_templates: true
  wiki.database: "%(data)s/wiki.mdb"
  wiki.secret: a secret for development, which everybody knows
  wiki.users:
    editor: { password: editor, groups: [editors] }
    viewer: { password: viewer }

server:
  host: 127.0.0.1
  port: "%(port)s"
