" `:make` checks the project, or `:make %` a lone file, and fills the quickfix list.
if exists('current_compiler')
  finish
endif
let current_compiler = 'cursive'

execute 'CompilerSet makeprg=' . escape(
      \ shellescape(expand(get(g:, 'cursive_path', 'cursive'))) . ' check --diagnostics=short',
      \ ' \|"')
CompilerSet errorformat=%t-%m\ @%f:%l:%c
