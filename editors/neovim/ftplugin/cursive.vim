" The settings of a Cursive buffer, and the start of its language server.
if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=s1:/*,mb:*,ex:*/,:///,://!,://
setlocal commentstring=//\ %s
setlocal formatoptions-=t formatoptions+=croqlj
setlocal expandtab shiftwidth=4 softtabstop=4 textwidth=100
setlocal suffixesadd=.cursive
compiler cursive

let b:undo_ftplugin = 'setlocal comments< commentstring< formatoptions< expandtab< shiftwidth<'
      \ . ' softtabstop< textwidth< suffixesadd< makeprg< errorformat< omnifunc< tagfunc<'

if has('nvim-0.7') && get(g:, 'cursive_lsp', 1)
  lua require('cursive').attach()
endif
