#!/bin/sh
# Prints the project's version, which is set only in the public header: version.sh HEADER
awk '/^#define FBL_VERSION_(MAJOR|MINOR|PATCH) / { printf "%s%s", dot, $3; dot = "." } END { print "" }' "$1"
