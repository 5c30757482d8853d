from nitrofmu.cli.main import main

main()
