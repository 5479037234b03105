# Bash completion for tagmill and tagmill-station. It reads the programs' own --help, so that it
# knows every command and option.
# shellcheck shell=bash

_tagmill() {
    local -r current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local -a command=("${COMP_WORDS[0]}")
    local word help words=
    help=$("${command[@]}" --help 2>/dev/null)

    # Only words that the help lists as commands are ever passed on.
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        _tagmill_commands <<<"$help" | grep -qxF -- "$word" || break
        command+=("$word")
        help=$("${command[@]}" --help 2>/dev/null)
    done

    if [[ $current == -* ]]; then
        words=$(sed -nE 's/^  (-., )?(--[a-z0-9-]+).*/\2/p' <<<"$help")
    elif [[ $previous =~ ^--[a-z0-9-]+$ ]]; then
        words=$(sed -nE "s/^  (-., )?$previous=([a-z:N-]+(\\|[a-z:N-]+)+) .*/\\2/p" <<<"$help" | tr '|' ' ')
    else
        words=$(_tagmill_commands <<<"$help")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

_tagmill_commands() {
    sed -nE '/^Commands:/,/^$/ s/^  ([a-z0-9-]+) .*/\1/p'
}

complete -o default -F _tagmill tagmill tagmill-station
