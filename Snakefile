# The rules come with the commonwatt package. Rules of your own can go below.

from commonwatt.workflow import SNAKEFILE


include: SNAKEFILE


rule all:
    input:
        rules.study.input,
    localrule: True
