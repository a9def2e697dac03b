model: none
