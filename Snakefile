# SNAKEFILE is rules/main.smk: this repository's in a checkout, and otherwise the copy that is installed
# with the commonwatt package. Rules of your own can go below.

from commonwatt.workflow import SNAKEFILE


include: SNAKEFILE


rule all:
    input:
        rules.study.input,
    localrule: True
