extends: case1.yaml
title: "Case 1: heat only"
sharing: {carriers: [heat]}
