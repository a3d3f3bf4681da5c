"""All that decides what a part is: cores, domains, loops, stems and pockets, and the share of the motion in each."""
