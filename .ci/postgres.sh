# A throwaway PostgreSQL for the tests. It listens only on a socket in a private directory, so it needs no port or password.

postgres_programs() { find /usr/lib/postgresql -name initdb -printf '%h\n' 2>/dev/null | sort -V | tail -1 || true; }

# PostgreSQL refuses to run as root.
as_server_user() {
  if ((EUID == 0)); then (cd / && runuser -u postgres -- "$@"); else "$@"; fi
}

start_postgres() {
  [[ -n $(postgres_programs) ]] || install_packages postgresql
  postgres_home=$(as_server_user mktemp -d /tmp/aeweak-postgres.XXXXXX)
  as_server_user "$(postgres_programs)/initdb" --pgdata "$postgres_home/data" --username aeweak --auth trust --encoding UTF8 --no-locale --no-sync >/dev/null
  as_server_user "$(postgres_programs)/pg_ctl" start --silent --pgdata "$postgres_home/data" --log "$postgres_home/log" \
    --options "-k $postgres_home -c listen_addresses= -c max_connections=300"
  export AEWEAK_TEST_POSTGRES="Host=$postgres_home;Username=aeweak;Database=postgres"
}

stop_postgres() {
  [[ -n ${postgres_home:-} ]] || return 0
  as_server_user "$(postgres_programs)/pg_ctl" stop --silent --pgdata "$postgres_home/data" --mode immediate || true
  rm -rf "$postgres_home"
}
