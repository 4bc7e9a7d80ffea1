extends: case3.1.yaml
title: "Case 3.1: heat only"
sharing: {carriers: [heat]}
