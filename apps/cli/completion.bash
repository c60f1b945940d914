# shellcheck shell=bash
# Bash completion for fastbilateral. It reads the flags and their values from --help.

_fastbilateral() {
  local program=$1 word=$2 previous=$3 subcommand=${COMP_WORDS[1]} help choices=
  # Bash splits --flag=value into three words.
  if [[ $word == = ]]; then
    word=
  elif [[ $previous == = ]]; then
    previous=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  COMPREPLY=()

  if ((COMP_CWORD == 1)); then
    choices='smooth denoise cartoon --help --version'
  else
    help=$("${program/#\~/$HOME}" "$subcommand" --help 2>/dev/null) || return
    if [[ $previous == --output-dir ]]; then
      compopt -o dirnames 2>/dev/null
      return 0
    elif [[ $previous == --* && $help =~ \ \ "$previous"\ [A-Z]+(:\{([^}]*)\})? ]]; then
      choices=${BASH_REMATCH[2]//,/ }
    elif [[ $word == -* ]]; then
      choices=$(sed -n 's/^ *\(-h, *\)\{0,1\}\(--[a-z-]*\).*/\2/p' <<<"$help")
    else
      compopt -o default 2>/dev/null
      return 0
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _fastbilateral fastbilateral
