version: 1
program: {file: blend.lp}
