#!/bin/sh
# Creates the namespace and registers its search attributes. Safe to repeat.
set -eu

# The server opens its port before it is ready, and takes some seconds to notice a new namespace.
patiently() {
  tries=0
  until "$@"; do
    tries=$((tries + 1))
    [ "$tries" -lt 60 ] || exit 1
    sleep 2
  done
}

namespace() {
  temporal operator namespace "$@" --namespace "$TEMPORAL_NAMESPACE"
}

ensure_namespace() {
  namespace describe >/dev/null 2>&1 || namespace create --retention "$RETENTION"
}

patiently ensure_namespace

for attribute in $SEARCH_ATTRIBUTES; do
  set -- "$@" --name "${attribute%=*}" --type "${attribute#*=}"
done
patiently temporal operator search-attribute create --namespace "$TEMPORAL_NAMESPACE" "$@"
