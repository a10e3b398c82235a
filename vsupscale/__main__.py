from vsupscale._cli import main

main()
