#!/bin/sh
# Creates Temporal's two databases, or brings them up to date. Safe to repeat.
set -eu

prepare() {
  temporal-sql-tool --database "$1" create
  temporal-sql-tool --database "$1" setup-schema --version 0.0
  temporal-sql-tool --database "$1" update-schema --schema-dir "$SCHEMA_DIR/$2/versioned"
}

prepare temporal temporal
prepare temporal_visibility visibility
