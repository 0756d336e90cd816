# shellcheck shell=bash
# Bash completion for cm-run and cm-clang. Commands, options and choices are read from the programs'
# own help, so they always fit the installed version. Where nothing is offered, bash offers files.

_cm_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

_cm_run() {
    local program=${1/#\~\//$HOME/} word=$2 option=$3 help value
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then
        help=$("$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
        _cm_offer "$help --help --version" "$word"
        return
    fi
    # Bash splits --format=csv at the equals sign.
    [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | grep '^  -')
    value=$(awk -F '  ' -v option="$option" 'split($2, words, " ") && words[1] == option {
        print words[2] }' <<<"$help")
    case $value in
    '') [[ $word != -* ]] || _cm_offer "$(awk '{ print $1 }' <<<"$help")" "$word" ;;
    *'|'*) _cm_offer "${value//|/ }" "$word" ;;
    DIR) compopt +o default -o dirnames 2>/dev/null ;;
    GCC) mapfile -t COMPREPLY < <(compgen -c -- "$word") ;;
    GLOB | PATH | PROG) ;;
    *) compopt +o default 2>/dev/null ;;
    esac
    return 0
}

_cm_clang() {
    local program=${1/#\~\//$HOME/} word=$2
    COMPREPLY=()
    [[ $word == -* ]] || return 0
    _cm_offer "--cm-include-dir $("$program" --autocomplete="$word" 2>/dev/null | cut -f 1)" "$word"
    [[ ${COMPREPLY[*]} != *= ]] || compopt -o nospace 2>/dev/null
    return 0
}

complete -o default -F _cm_run cm-run
complete -o default -F _cm_clang cm-clang cm-clang++
