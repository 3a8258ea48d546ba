# Needs WIKI_SECRET and WIKI_EDITOR_PASSWORD, from the environment or from a .env file beside this one.
DEFAULT:
  port: ${PORT:-6543}
  data: "%(here)s/var"

pipeline:
  pipeline: [access, wiki]

filter:access:
  use: egg:Paste#translogger

app:wiki:
  use: ./src/app.ts
  wiki.database: "%(data)s/wiki.mdb"
  wiki.secret: ${WIKI_SECRET}
  wiki.users:
    editor:
      password: ${WIKI_EDITOR_PASSWORD}
      groups: [editors]

server:
  host: 127.0.0.1
  port: "%(port)s"
  workers: 2
