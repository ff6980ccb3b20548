from breakroots.compendium.cli import main

main(prog_name="breakroots")
