" Indents a line one step from the line that opened its bracket, and one more if it carries on a
" statement. Brackets in comments and literals do not count.
if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal autoindent indentexpr=CursiveIndent(v:lnum)
setlocal indentkeys=0{,0},0),0],0=~>,0=&&,0=\|\|,!^F,o,O
let b:undo_indent = 'setlocal autoindent< indentexpr< indentkeys<'

let s:NOT_CODE = '\<r"[^"]*"\|"\%([^"\\]\|\\.\)*"\|''\%([^\\'']\|\\.[^'']*\)''\|//.*\|/\*.\{-}\*/'
let s:STARTS_AS_SEQUEL = '^\s*\%(\~>\|\.\K\|::\|<:\|&&\|||\s\||>\)'
let s:ENDS_IN_OPERATOR = '\s\%([-+*/%&|^=]\|[-+*]%\|&&\|||\|[-+*/%&|^=!<>]=\|<<\|=>\)\s*$'

function! s:Code(line) abort
  return substitute(getline(a:line), s:NOT_CODE, '\=submatch(0)[0] ==# "/" ? "" : "_"', 'g')
endfunction

function! s:InBlockComment(line) abort
  return synIDattr(synID(a:line, 1, 0), 'name') ==# 'cursiveBlockComment'
endfunction

" The line of the innermost bracket that is open where `line` starts, or 0.
function! s:Opener(line) abort
  let depth = 0
  for line in range(a:line - 1, 1, -1)
    let code = s:Code(line)
    for bracket in reverse(split(substitute(code, '[^][(){}]', '', 'g'), '\zs'))
      let depth += stridx('([{', bracket) < 0 ? 1 : -1
      if depth < 0
        return line
      endif
    endfor
    if code =~# '^\%(public\|private\|procedure\|record\|enum\|modal\|class\|extend\)\>'
      break
    endif
  endfor
  return 0
endfunction

function! s:CarriesOn(line) abort
  return s:Code(a:line) =~# s:STARTS_AS_SEQUEL
        \ || s:Code(prevnonblank(a:line - 1)) =~# s:ENDS_IN_OPERATOR
endfunction

function! CursiveIndent(line) abort
  if a:line > 1 && s:InBlockComment(a:line) && getline(a:line) !~# '^\s*/\*'
    return -1
  endif
  let opener = s:Opener(a:line)
  " The block of a condition that takes several lines lines up with the first of them.
  while opener > 1 && s:CarriesOn(opener) && s:Code(opener) !~# '[(|]\s*{\=\s*$'
    let opener = prevnonblank(opener - 1)
  endwhile
  if s:Code(a:line) =~# '^\s*[])}]'
    return opener ? indent(opener) : 0
  endif
  return (opener ? indent(opener) + shiftwidth() : 0) + (s:CarriesOn(a:line) ? shiftwidth() : 0)
endfunction
