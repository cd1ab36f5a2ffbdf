# shellcheck shell=bash
# Completion for imptool. It reads --help, so it cannot fall behind the program.
# The layout of that differs between versions of CLI11.

_imptool() {
  local program=${COMP_WORDS[0]} current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local words help
  if ((COMP_CWORD == 1)); then
    words="--help --version $("$program" --help | sed -n '/^Commands .*:$/,/^$/s/^  \([a-z]*\) .*/\1/p')"
  else
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -En 's/^ {2,10}(-[[:alpha:]],)? {0,5}-/\1-/p')
    if [[ $current == -* ]]; then
      words=$(awk '{ gsub(",", " ", $1); print $1 }' <<<"$help")
    else
      words=$(awk -v flag="$previous" '$1 == flag && $2 ~ /\|/ { gsub(/\|/, " ", $2); print $2 }' <<<"$help")
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _imptool imptool
