# Debian's packages for the tests, installed only where they are missing.

install_packages() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# The workbench's tests drive Chromium, and run the curl commands that the page offers.
install_browser() {
  { type -P chromium || type -P chromium-browser || type -P google-chrome; } >/dev/null && type -P curl >/dev/null || install_packages chromium curl
}
